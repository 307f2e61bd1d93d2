"""The tables in which planners keep calendars, shifts, downtime and changeovers."""
