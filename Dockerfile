# Any Debian-like base with python3 (3.11 or later) and its venv module.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY schemas schemas
COPY service service
RUN python3 -m venv /opt/equirelief \
 && /opt/equirelief/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM ${BASE_IMAGE}
COPY --from=build /opt/equirelief /opt/equirelief
# Kernels for a generic CPU, so that the cache holds on whichever machine runs the image.
ENV PATH=/opt/equirelief/bin:/usr/local/bin:/usr/sbin:/usr/bin:/bin \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/var/cache/equirelief \
    EQUIRELIEF_DATA_DIR=/data
RUN useradd --uid 10001 --create-home equirelief \
 && install -d -o equirelief /data /var/cache/equirelief
USER 10001
RUN equirelief compile
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python3", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
ENTRYPOINT ["equirelief"]
CMD ["serve", "--host", "0.0.0.0"]
