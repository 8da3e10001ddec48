/* Widens the types that newlib makes narrower than Linux does. */
#pragma once

#include <machine/_default_types.h>

#define __machine_ino_t_defined
typedef unsigned long __ino_t;

#define __machine_key_t_defined
typedef int __key_t;

#define __machine_uid_t_defined
typedef unsigned __uid_t;

#define __machine_gid_t_defined
typedef unsigned __gid_t;
