/* Shared memory: anonymous mappings, /dev/zero, System V segments and shm_open. */
#include <sys/ipc.h>
#include <sys/shm.h>

#include "check.h"

static int new_segment(size_t pages)
{
    int id = shmget(IPC_PRIVATE, pages * PAGE, IPC_CREAT | 0600);
    CHECK(id >= 0);
    return id;
}

static char *attach(int id, int flags)
{
    char *start = shmat(id, NULL, flags);
    CHECK(start != (void *)-1);
    return start;
}

static void remove_segment(int id)
{
    CHECK(shmctl(id, IPC_RMID, NULL) == 0);
}

static struct shmid_ds status_of(int id)
{
    struct shmid_ds status;
    CHECK(shmctl(id, IPC_STAT, &status) == 0);
    return status;
}

CASE(anonymous_pages_are_shared_even_if_untouched_at_fork)
{
    char *pages = map_shared(8);
    fill(pages, 4, 1);
    squeeze();
    IN_CHILD({
        CHECK(holds(pages, 4, 1) && is_zero(pages + 4 * PAGE, 4 * PAGE));
        fill(pages, 8, 100);
        squeeze();
    });
    CHECK(holds(pages, 8, 100));
}

CASE(shared_pages_stay_shared_after_swapping)
{
    char *pages = map_shared(MANY_PAGES);
    fill(pages, MANY_PAGES, 1);
    IN_CHILD({
        CHECK(holds(pages, MANY_PAGES, 1));
        fill(pages, MANY_PAGES, 5000);
    });
    CHECK(holds(pages, MANY_PAGES, 5000));
}

CASE(parts_of_a_shared_mapping)
{
    char *pages = map_shared(4);
    IN_CHILD({
        CHECK(munmap(pages, 2 * PAGE) == 0);
        fill(pages + 2 * PAGE, 2, 1);
        CHECK(mprotect(pages + 2 * PAGE, PAGE, PROT_NONE) == 0);
    });
    squeeze();
    CHECK(is_zero(pages, 2 * PAGE) && holds(pages + 2 * PAGE, 2, 1));
}

CASE(dev_zero_maps_as_anonymous_memory)
{
    int fd = open("/dev/zero", O_RDWR);
    char *shared = map(2, RW, MAP_SHARED, fd), *private = map(2, RW, MAP_PRIVATE, fd);
    IN_CHILD({
        fill(shared, 2, 1);
        fill(private, 2, 1);
    });
    squeeze();
    CHECK(holds(shared, 2, 1) && is_zero(private, 2 * PAGE));
    CHECK(is_zero(map(2, RW, MAP_SHARED, fd), 2 * PAGE));
}

CASE(one_segment_at_two_addresses_with_two_protections)
{
    int id = new_segment(4);
    char *writer = attach(id, 0), *reader = attach(id, SHM_RDONLY);
    remove_segment(id);
    CHECK(writer != reader && is_zero(reader, 4 * PAGE));
    fill(writer, 4, 1);
    squeeze();
    CHECK(holds(reader, 4, 1));
    DIES(SIGSEGV, poke(reader, 1));
    FAILS(mprotect(reader, PAGE, RW), EACCES);
    CHECK(shmdt(writer) == 0 && !is_mapped(writer) && holds(reader, 4, 1));
}

CASE(a_segment_keeps_its_data_with_nobody_attached)
{
    int id = new_segment(MANY_PAGES);
    IN_CHILD(fill(attach(id, 0), MANY_PAGES, 1));
    squeeze();
    CHECK(status_of(id).shm_nattch == 0 && holds(attach(id, 0), MANY_PAGES, 1));
    remove_segment(id);
}

CASE(attach_at_a_chosen_address)
{
    int id = new_segment(2);
    char *place = map_private(4);
    FAILS(shmat(id, place, 0), EINVAL); /* occupied */
    CHECK(munmap(place, 4 * PAGE) == 0);
    FAILS(shmat(id, place + 1, 0), EINVAL);
    CHECK(shmat(id, place, 0) == place);
    CHECK(shmat(id, place + 2 * PAGE + 1, SHM_RND) == place + 2 * PAGE);
    remove_segment(id);
    fill(place, 2, 1);
    CHECK(shmdt(place) == 0 && holds(place + 2 * PAGE, 2, 1));
}

CASE(keys_name_segments)
{
    key_t key = ftok(self, 'q');
    CHECK(key != -1 && key != ftok(self, 'r'));
    FAILS(shmget(key, PAGE, 0600), ENOENT);
    int id = shmget(key, PAGE + 1, IPC_CREAT | IPC_EXCL | 0600);
    CHECK(id >= 0 && status_of(id).shm_segsz == PAGE + 1);
    FAILS(shmget(key, PAGE, IPC_CREAT | IPC_EXCL | 0600), EEXIST);
    FAILS(shmget(key, 3 * PAGE, 0600), EINVAL);
    IN_CHILD(fill(attach(shmget(key, 0, 0), 0), 2, 1));
    char *pages = attach(id, 0);
    remove_segment(id);
    FAILS(shmget(key, PAGE, 0600), ENOENT);
    CHECK(holds(pages, 2, 1));
}

ROLE(count_attachments)
{
    exit((int)status_of(atoi(role_arguments[0])).shm_nattch);
}

CASE(attachments_follow_fork_exec_and_exit)
{
    char number[16];
    int id = new_segment(1);
    char *page = attach(id, 0);
    CHECK(status_of(id).shm_nattch == 1 && status_of(id).shm_cpid == getpid());
    IN_CHILD(CHECK(status_of(id).shm_nattch == 2));
    snprintf(number, sizeof number, "%d", id);
    CHECK(outcome(SPAWN(execl(self, self, "--role", "count_attachments", number, NULL))) == 1);
    CHECK(munmap(page, PAGE) == 0 && status_of(id).shm_nattch == 0);
    remove_segment(id);
}

CASE(a_removed_segment_dies_at_the_last_detach)
{
    struct shmid_ds status;
    int id = new_segment(3);
    char *pages = attach(id, 0);
    remove_segment(id);
    CHECK(shmdt(attach(id, 0)) == 0 && status_of(id).shm_nattch == 1); /* as on Linux only */
    CHECK(mprotect(pages + PAGE, PAGE, PROT_READ) == 0);               /* now three regions */
    CHECK(shmdt(pages) == 0 && !is_mapped(pages + PAGE) && !is_mapped(pages + 2 * PAGE));
    FAILS(shmctl(id, IPC_STAT, &status), EINVAL);
    FAILS(shmat(id, NULL, 0), EINVAL);
}

CASE(segment_errors)
{
    struct shmid_ds status;
    int id = new_segment(2);
    char *pages = attach(id, 0);
    remove_segment(id);
    FAILS(shmget(IPC_PRIVATE, 0, 0600), EINVAL);
    FAILS(shmget(IPC_PRIVATE, -1, 0600), EINVAL);
    FAILS(shmget(IPC_PRIVATE, 3500 * MIB, 0600), ENOMEM);
    FAILS(shmat(-1, NULL, 0), EINVAL);
    FAILS(shmdt(pages + 1), EINVAL);
    FAILS(shmdt(pages + PAGE), EINVAL);
    FAILS(shmdt(map_shared(1)), EINVAL);
    FAILS(shmctl(id, 99, &status), EINVAL);
}

CASE(posix_objects)
{
    FAILS(shm_open("/conform", O_RDWR, 0), ENOENT);
    int fd = shm_open("/conform", O_RDWR | O_CREAT | O_EXCL, 0600);
    CHECK(fd >= 0 && file_size(fd) == 0 && ftruncate(fd, 4 * PAGE) == 0);
    CHECK(fcntl(fd, F_GETFD) == FD_CLOEXEC);
    FAILS(shm_open("/conform", O_RDWR | O_CREAT | O_EXCL, 0600), EEXIST);
    FAILS(shm_open("/a/b", O_RDWR | O_CREAT, 0600), EINVAL);
    IN_CHILD(fill(map(4, RW, MAP_SHARED, shm_open("/conform", O_RDWR, 0)), 4, 1));
    CHECK(shm_unlink("/conform") == 0);
    FAILS(shm_unlink("/conform"), ENOENT);
    squeeze();
    CHECK(holds(map(4, PROT_READ, MAP_SHARED, fd), 4, 1));
}
