# From the repository's root: docker build -f deploy/Dockerfile -t kijun:0.1.0 .
FROM python:3.12.11-slim-bookworm AS build
RUN python -m venv /opt/kijun
WORKDIR /source
COPY . .
RUN /opt/kijun/bin/pip install --no-cache-dir --constraint requirements.lock ".[all]"

FROM python:3.12.11-slim-bookworm
COPY --from=build /opt/kijun /opt/kijun
# A new volume takes the owner of the directory that it is mounted on.
RUN install -d -o 10001 -g 10001 /data
# The root file system may be read-only, and the little that kijun writes can be lost.
ENV PATH=/opt/kijun/bin:$PATH HOME=/tmp PYTHONUNBUFFERED=1
WORKDIR /tmp
USER 10001:10001
EXPOSE 6066
ENTRYPOINT ["kijun"]
CMD ["--help"]
