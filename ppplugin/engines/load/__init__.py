"""The load plan: routes for many lots at once. docs/developers/load-plan.md has the method."""
