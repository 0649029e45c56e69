"""The past of a run, as decaying modes."""
