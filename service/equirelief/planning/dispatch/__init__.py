"""A plan with dates: from the request to a timeline and a fleet, and from the plan to words."""
