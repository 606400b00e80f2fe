"""A long run under load: see docs/safety.md."""
