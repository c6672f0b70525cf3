/* The program's commands. */
#pragma once

/* `arguments` follow the program's name, and end with NULL. Returns the exit status. */
int commands_run(char *const *arguments);
