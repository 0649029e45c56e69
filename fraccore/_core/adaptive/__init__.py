"""The parts of the adaptive method. docs/architecture.md follows a step through them."""
