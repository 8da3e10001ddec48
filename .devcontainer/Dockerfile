# For amd64 and arm64 alike.  `make test`, `make lint` and `make web` add their own packages.
FROM debian:13
COPY tools/setup tools/toolchain /opt/quire/
RUN /opt/quire/setup build debug iso plot container
RUN useradd -m -s /bin/bash student && echo 'student ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/student
USER student
