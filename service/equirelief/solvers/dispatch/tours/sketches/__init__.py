"""Small moves on tours. Each is tried on a light copy of the plan, and few get further."""
