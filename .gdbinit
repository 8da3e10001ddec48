# For plain `gdb`, once `make qemu-gdb` waits in another terminal.  See docs/debugging.md.
source tools/gdb/start.py
