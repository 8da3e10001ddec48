/* The calls that shape an address space. */
#include "kernel/fs/devices.h"
#include "kernel/fs/ext2/ext2.h"
#include "kernel/process.h"
#include "kernel/syscall/syscall.h"
#include "mm/frame/page.h"
#include "mm/mapping.h"
#include "mm/pager/kmem.h"
#include "mm/pager/object.h"
#include "mm/pager/shmem.h"
#include "mm/space/region.h"

enum { PROT_ALL = PROT_READ | PROT_WRITE | PROT_EXEC };

/* Finds the end of SIZE bytes from START, in whole pages.  Gives -EINVAL if
 * START is not at a page, and -ENOMEM if the range leaves user space. */
static int range_end(user_ptr start, uint32_t size, vaddr_t *end)
{
    if (start % PAGE_SIZE != 0)
        return -EINVAL;
    if (start > USER_END || size > USER_END - start)
        return -ENOMEM;
    *end = page_ceiling(start + size);
    return 0;
}

static int mapped_range_end(user_ptr start, uint32_t size, vaddr_t *end)
{
    int error = range_end(start, size, end);
    return error ? error : range_is_mapped(current_space(), start, *end) ? 0 : -ENOMEM;
}

int sys_brk(user_ptr end)
{
    mapping_set_break(current_space(), end);
    return current_space()->heap_end;
}

static int back_with_file(struct region *model, struct file *file)
{
    if (!file_is_readable(file))
        return -EACCES;
    if (model->flags & REGION_SHARED && !file_is_writable(file)) {
        if (model->prot & PROT_WRITE)
            return -EACCES;
        model->flags |= REGION_NEVER_WRITE;
    }
    model->object = file->node->object;
    object_get(model->object);
    return model->object || file->node == &device_zero ? 0 : -ENODEV;
}

static int back_with_shared_zeros(struct region *model, uint32_t size, int flags)
{
    if (!(flags & MAP_NORESERVE) && mapping_is_too_large(size))
        return -ENOMEM;
    struct shmem *shmem = shmem_create(size / PAGE_SIZE);
    if (!shmem)
        return -ENOMEM;
    model->object = &shmem->object;
    model->first_index = 0;
    return 0;
}

int sys_mmap(user_ptr hint, uint32_t size, int prot, int flags, int fd, uint32_t offset)
{
    int type = flags & MAP_TYPE;
    struct file *file = flags & MAP_ANONYMOUS ? NULL : syscall_file(fd);
    if (offset % PAGE_SIZE != 0)
        return -EINVAL;
    if (!file && !(flags & MAP_ANONYMOUS))
        return -EBADF;
    if (size == 0 || (type != MAP_SHARED && type != MAP_PRIVATE))
        return -EINVAL;
    if (size > USER_END)
        return -ENOMEM;

    struct region model = {
        .start = hint,
        .prot = prot & PROT_ALL,
        .flags = type == MAP_SHARED ? REGION_SHARED : 0,
        .first_index = offset / PAGE_SIZE,
    };
    size = page_ceiling(size);
    int error = file ? back_with_file(&model, file) : 0;
    if (!error && !model.object && type == MAP_SHARED)
        error = back_with_shared_zeros(&model, size, flags);
    if (!error)
        error = mapping_create(current_space(), &model, size, flags);
    object_put(model.object); /* the region has a reference of its own */
    return error ? error : (int)model.start;
}

int sys_munmap(user_ptr start, uint32_t size)
{
    vaddr_t end;
    if (size == 0 || range_end(start, size, &end) != 0)
        return -EINVAL;
    return range_unmap(current_space(), start, end);
}

int sys_mprotect(user_ptr start, uint32_t size, int prot)
{
    vaddr_t end;
    int error = prot & ~PROT_ALL ? -EINVAL : range_end(start, size, &end);
    return error || size == 0 ? error : mapping_protect(current_space(), start, end, prot);
}

/* Mappings and the cache always agree, so only MS_SYNC has anything to do. */
static int sync_range(vaddr_t start, vaddr_t end, int flags)
{
    for_each_region (region, current_space(), start, end) {
        if (flags & MS_INVALIDATE && region->flags & REGION_LOCKED)
            return -EBUSY;
        if (!(flags & MS_SYNC && region->flags & REGION_SHARED) || region->object->pager->slot_of)
            continue;
        int error =
            ext2_sync_object(region->object, region_index(region, max(start, region->start)),
                             region_index(region, min(end, region->end)));
        if (error)
            return error;
    }
    return range_is_mapped(current_space(), start, end) ? 0 : -ENOMEM;
}

int sys_msync(user_ptr start, uint32_t size, int flags)
{
    vaddr_t end;
    if (flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) || (flags & MS_ASYNC && flags & MS_SYNC))
        return -EINVAL;
    int error = range_end(start, size, &end);
    if (error || size == 0)
        return error;
    addrspace_lock_shared(current_space());
    error = sync_range(start, end, flags);
    addrspace_unlock_shared(current_space());
    return error;
}

int sys_madvise(user_ptr start, uint32_t size, int advice)
{
    vaddr_t end;
    if ((advice < MADV_NORMAL || advice > MADV_DONTNEED) && advice != MADV_PAGEOUT)
        return -EINVAL;
    int error = range_end(start, size, &end);
    return error || size == 0 ? error : mapping_advise(current_space(), start, end, advice);
}

int sys_mincore(user_ptr start, uint32_t size, user_ptr vector)
{
    vaddr_t end;
    int error = mapped_range_end(start, size, &end);
    while (!error && start < end) {
        uint8_t answers[256];
        uint32_t count = min((end - start) / PAGE_SIZE, sizeof answers);
        if (!range_is_mapped(current_space(), start, start + count * PAGE_SIZE))
            return -ENOMEM; /* another thread unmapped it while the last copy slept */
        for (uint32_t i = 0; i < count; i++, start += PAGE_SIZE)
            answers[i] = mapping_is_in_core(current_space(), start);
        error = copy_to_user(vector, answers, count);
        vector += count;
    }
    return error;
}

int sys_count_frames(int only_free)
{
    return only_free ? page_frames_ready() : pages.limit;
}

/* ---- Locking ---- */

static bool may_lock_at_all(void)
{
    return limit_on(RLIMIT_MEMLOCK) > 0;
}

static int lock_range(user_ptr address, uint32_t size, bool lock)
{
    vaddr_t start = page_floor(address), end;
    if (size == 0)
        return 0;
    int error = size > USER_END ? -ENOMEM : mapped_range_end(start, size + (address - start), &end);
    if (error || (error = mapping_lock(current_space(), start, end, lock)))
        return error;
    return lock && mapping_populate(current_space(), start, end) != 0 ? -ENOMEM : 0;
}

int sys_mlock(user_ptr start, uint32_t size)
{
    return may_lock_at_all() ? lock_range(start, size, true) : -EPERM;
}

int sys_munlock(user_ptr start, uint32_t size)
{
    return lock_range(start, size, false);
}

int sys_mlockall(int flags)
{
    struct addrspace *space = current_space();
    if (flags == 0 || flags & ~(MCL_CURRENT | MCL_FUTURE))
        return -EINVAL;
    if (!may_lock_at_all())
        return -EPERM;
    if (flags & MCL_CURRENT) {
        int error = mapping_lock(space, 0, USER_END, true);
        if (error)
            return error;
        mapping_populate(space, 0, USER_END);
    }
    space->lock_future = flags & MCL_FUTURE;
    return 0;
}

int sys_munlockall(void)
{
    current_space()->lock_future = false;
    return mapping_lock(current_space(), 0, USER_END, false);
}
