"""Dynamic rebalancing: truck routes through a peak, so that few riders find a station empty or full."""
