# Any Debian-based image with Python 3.10 or later, and its venv module, will do.
ARG BASE=docker.io/library/python:3.13-slim-bookworm

FROM ${BASE} AS build
# Debian keeps only the latest version of a package, so a pin would soon break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && { command -v python3-config || apt-get install --yes --no-install-recommends python3-dev; } \
    && rm -rf /var/lib/apt/lists/*

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY deploy/requirements.txt deploy/
# Behind a proxy that inspects TLS, give its CA bundle with --secret id=pip_cert,src=FILE.
RUN --mount=type=secret,id=pip_cert \
    if [ -s /run/secrets/pip_cert ]; then export PIP_CERT=/run/secrets/pip_cert; fi \
    && python3 -m venv /opt/build \
    && /opt/build/bin/pip install setuptools==84.2.1 \
    && python3 -m venv --without-pip /opt/fixdec \
    && /opt/build/bin/pip --python /opt/fixdec/bin/python \
        install --no-deps --only-binary :all: --requirement deploy/requirements.txt

COPY . .
RUN FIXDEC_REQUIRE_KERNEL=1 /opt/build/bin/pip wheel --no-deps --no-build-isolation -w /wheels . \
    && /opt/build/bin/pip --python /opt/fixdec/bin/python install --no-index /wheels/*.whl

FROM ${BASE}
# The official images ship no bytecode, and this user cannot write any. Each health check would
# compile the standard library afresh.
RUN python3 -c 'import compileall, sysconfig; compileall.compile_dir(sysconfig.get_path("stdlib"), quiet=2)'
COPY --from=build /opt/fixdec /opt/fixdec
ENV PATH=/opt/fixdec/bin:$PATH FIXDEC_LISTEN=0.0.0.0:50051 FIXDEC_ENGINE=kernel
USER 10001:10001
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["fixdec", "health", "--timeout", "3"]
ENTRYPOINT ["fixdec-server"]
