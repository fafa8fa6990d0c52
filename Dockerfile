# Any image with Python 3.11 or newer and its venv module will do.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
ARG PIP_INDEX_URL
RUN python3 -m venv /opt/epilexis/venv
ENV PATH=/opt/epilexis/venv/bin:$PATH PIP_NO_CACHE_DIR=1
COPY requirements.txt /source/
# The last line installs the checkout itself, which comes later so that this layer is reused.
RUN sed '/^-e /d' /source/requirements.txt >/tmp/pins.txt && pip install --quiet -r /tmp/pins.txt
COPY . /source
RUN pip install --quiet --no-deps /source \
 && install -m 755 /source/deploy/start /opt/epilexis/start \
 && sh /source/deploy/bake

FROM ${BASE}
COPY --from=build /opt/epilexis /opt/epilexis
ENV PATH=/opt/epilexis/venv/bin:$PATH \
    PYTHONDONTWRITEBYTECODE=1 \
    EPILEXIS_HOST=0.0.0.0 \
    EPILEXIS_PORT=8050 \
    EPILEXIS_WORKERS=2
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['EPILEXIS_PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["/opt/epilexis/start"]
CMD ["serve", "--no-browser"]
