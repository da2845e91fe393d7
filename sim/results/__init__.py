"""What a run produced: tables, statistics, and their files."""
