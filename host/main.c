#include "host/cli/commands.h"

int main(int count, char **arguments) {
    return commands_run(count > 0 ? arguments + 1 : arguments);
}
