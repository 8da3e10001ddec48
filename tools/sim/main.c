/* quire sim: plays reference strings against the kernel's own policies, and
 * against hardware that QEMU cannot vary.
 *
 *   input/ ----> stream -------> a command -> report, or a grid of steps
 *   references   numbered pages               table, CSV or JSON */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tools/sim/options.h"
#include "tools/sim/support.h"

int main(int argc, char **argv)
{
    struct options options;
    options_read(&options, argc, argv);
    options.command(&options);
    options_free(&options);
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write the results: %s", strerror(errno));
    return 0;
}
