"""The methods on a uniform grid."""
