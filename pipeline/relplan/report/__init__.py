"""Results to HTML, PDF, JSON, Markdown and JUnit."""
