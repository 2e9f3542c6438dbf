"""The HTTP service. :func:`equirelief.api.app.create_app` builds it."""
