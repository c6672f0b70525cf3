/* The board has RAM in place of flash. protocol.h has those of these addresses that the host needs. */
MEMORY {
    LOADER (rx) : ORIGIN = 0, LENGTH = 16K - 256
    IDENTITY (r) : ORIGIN = 16K - 256, LENGTH = 256
    APPLICATION (rx) : ORIGIN = 16K, LENGTH = 512K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}
