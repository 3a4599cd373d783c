"""What each table and column means, as a page or for dbt."""
