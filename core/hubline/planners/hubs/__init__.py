"""Hub and shuttle: frequent bus legs between hubs, with on-demand shuttles for the first and last mile."""

PREFIX = "hub-"
"""The start of the id of each line that a hub plan adds."""
