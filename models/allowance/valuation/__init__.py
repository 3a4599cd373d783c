"""The allowance at one date: loss rates, stages and overlays."""
