"""Hub and shuttle: frequent bus legs between hubs, with on-demand shuttles for the first and last mile."""
