"""Time series to records: the calendar, water years and annual maxima."""
