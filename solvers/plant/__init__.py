"""What timed problems share: moments, calendars, shifts, downtime, changeover tables and precedence."""
