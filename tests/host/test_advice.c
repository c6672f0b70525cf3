/* The systems that forbid namespaces are played by folders that hold their tell-tale files. */
#define _GNU_SOURCE
#include "host/network/private.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void assert_advice(const char *name, const char *contents, const char *advice) {
    char root[] = "/tmp/drive402-advice-XXXXXX", path[256];
    assert_non_null(mkdtemp(root));
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path + sizeof root, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        assert_int_equal(mkdir(path, S_IRWXU), 0);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(contents, file) >= 0 && fclose(file) == 0);

    Failure failure = {0};
    private_network_advise(root, &failure);
    while (remove(path) == 0 && strcmp(path, root) != 0)
        *strrchr(path, '/') = '\0';
    if (!strstr(failure.message, advice)) fail_msg("'%s' lacks '%s'", failure.message, advice);
}

TEST(each_obstacle_has_its_own_remedy) {
    assert_advice(".dockerenv", "", "This is a container");
    assert_advice("proc/sys/kernel/apparmor_restrict_unprivileged_userns", "1\n",
                  "sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0");
    assert_advice("proc/sys/kernel/unprivileged_userns_clone", "0\n", "kernel.unprivileged_userns_clone=1");
    assert_advice("proc/sys/user/max_user_namespaces", "0\n", "user.max_user_namespaces=");
}

TEST(a_setting_that_allows_namespaces_is_not_blamed) {
    assert_advice("proc/sys/kernel/apparmor_restrict_unprivileged_userns", "0\n", "Run drive402 with sudo");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_obstacle_has_its_own_remedy),
        cmocka_unit_test(a_setting_that_allows_namespaces_is_not_blamed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
