/* The numbers of our own register map, for the drive and for its clients. docs/modbus.md is their reference. */
#pragma once

enum { MAP_MARK = 0xD402, MAP_VERSION = 1 };

/* Where the blocks start. That of axis n starts at n times AXIS_STRIDE. */
enum {
    AT_DRIVE = 0,
    AXIS_STRIDE = 100,
    AT_WINDOW = 1000,
    AT_WINDOW_DATA = 1100,
    AT_ROW = 1300,
    AT_DESCRIPTION = 1400,
    AT_CHOICES = 1600,
    AT_AXIS_VIEWS = 1800,
    AT_FILE_ACTION = 3000,
    AT_FILE_STATUS = 3100,
    AT_FILE_PIECE = 3200,
    AT_ROW_VALUES = 10000,
};

/* The registers of the drive's block, which starts at 0. */
enum {
    DRIVE_MARK,
    DRIVE_VERSION,
    DRIVE_AXES,
    DRIVE_ROWS,
    DRIVE_BUS_STATE,
    DRIVE_MAY_COMMAND,
    DRIVE_ABORT,
    DRIVE_TIMEOUT = 8,
    DRIVE_ACTION,
    DRIVE_NAME,
    DRIVE_REGISTERS = DRIVE_NAME + 16,
};

/* What AT_FILE_ACTION takes, and the registers of the two blocks after it. */
enum { ACTION_OPEN_READ = 1, ACTION_OPEN_WRITE, ACTION_FINISH, ACTION_ABORT };
enum { FILE_STATUS_REFUSAL, FILE_STATUS_SIZE = 2, FILE_STATUS_DONE = 4, FILE_STATUS_TEXT = 6 };
enum { PIECE_OFFSET, PIECE_BYTES = 2, PIECE_DATA };
