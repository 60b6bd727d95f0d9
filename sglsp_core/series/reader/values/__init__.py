"""Stage 1, text to numbers and dates: functions of cells and names that know nothing of tables."""
