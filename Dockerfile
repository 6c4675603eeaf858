# docker build -t tamtl .
# docker run --rm -v "$PWD":/work tamtl check model.tam

# Both must be of one Debian release, so that the binary finds the Z3 it was linked with.
ARG BUILD_IMAGE=rust:1-slim-trixie
ARG RUNTIME_IMAGE=debian:trixie-slim

FROM ${BUILD_IMAGE} AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ libz3-dev pkg-config
WORKDIR /src
# The dependencies get a layer of their own, which a change to the sources leaves as it is.
# An empty library stands in for the package's targets, and is then removed from the build folder.
COPY Cargo.toml Cargo.lock ./
RUN sed -i '/^\[\[/,$d' Cargo.toml \
    && mkdir src && touch src/lib.rs \
    && cargo build --release --locked \
    && cargo clean --release --package tamtl
COPY . .
RUN cargo build --release --locked && strip target/release/tamtl

FROM ${RUNTIME_IMAGE}
RUN apt-get update \
    && apt-get install -y --no-install-recommends libz3-4 \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /var/cache/apt/*.bin \
    && useradd --uid 1000 --create-home tamtl \
    && install -d -o tamtl -g tamtl /work
COPY --from=build /src/target/release/tamtl /usr/local/bin/
COPY examples /usr/share/tamtl/examples
COPY LICENSE-APACHE LICENSE-MIT /usr/share/tamtl/
LABEL org.opencontainers.image.title="tamtl" \
      org.opencontainers.image.description="A verifier for timed automata and metric temporal logic" \
      org.opencontainers.image.licenses="MIT OR Apache-2.0"
ENV LANG=C.UTF-8
# By number, so that an orchestrator can tell that it is not root.
USER 1000:1000
WORKDIR /work
ENTRYPOINT ["tamtl"]
CMD ["--help"]
