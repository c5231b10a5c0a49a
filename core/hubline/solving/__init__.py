"""What every solver shares: limits, progress, results, HiGHS and Pareto fronts."""
