"""How trains move when they can be late. Both engines, and the forecasts, call these rules."""
