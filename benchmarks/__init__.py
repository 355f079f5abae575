"""Each module's `measure()` returns the lines of a Markdown table. docs/performance.md has them."""
