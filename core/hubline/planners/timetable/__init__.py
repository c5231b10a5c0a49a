"""The timetable planner: periodic timetables that trade riders’ waiting against vehicles."""
