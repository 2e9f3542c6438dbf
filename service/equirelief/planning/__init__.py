"""What users ask. Each question is ``function(request, deadline) -> response`` on wire models.

A direct request, a job and a command all call the same function. ``deadline`` is a reading of
:func:`time.monotonic`, and refusals are :class:`equirelief.errors.EquiReliefError`.
"""
