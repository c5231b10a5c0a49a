"""The vehicle planner: which vehicle runs which trip? Its mathematics is in `hubline.solvers.vehicles`."""
