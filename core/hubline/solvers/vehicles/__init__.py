"""Vehicle scheduling: which vehicle runs which trip. The trips of one vehicle, in order, are its block.

- `multi_depot` solves the textbook problem, in which every pair of trips that may follow one another is listed.
- `day` solves a real day, whose pairs are too many to list, with a battery's range and with trips that may shift.

Bibliography:

- Ahuja, R. K., Magnanti, T. L. and Orlin, J. B. (1993). Network Flows: Theory, Algorithms, and Applications.
  Prentice Hall.
- Löbel, A. (1998). Vehicle scheduling in public transit and Lagrangean pricing. Management Science 44(12), 1637–1649.
  doi:10.1287/mnsc.44.12.1637
- Pepin, A.-S., Desaulniers, G., Hertz, A. and Huisman, D. (2009). A comparison of five heuristics for the multiple
  depot vehicle scheduling problem. Journal of Scheduling 12(1), 17–30. doi:10.1007/s10951-008-0072-x
- Petersen, H. L., Larsen, A., Madsen, O. B. G., Petersen, B. and Ropke, S. (2013). The simultaneous vehicle scheduling
  and passenger service problem. Transportation Science 47(4), 603–616. doi:10.1287/trsc.1120.0429
"""
