"""The numbers behind each table and figure. Private."""
