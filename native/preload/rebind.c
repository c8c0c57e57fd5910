/* Firmware may define any name that the C library has: a socket() for its network chip, a getpid()
 * for newlib. The loader would send this library's calls there too, so they are pointed back. */
#include "preload.h"

#include <elf.h>
#include <link.h>

static bool same_text(const char *one, const char *other) {
  for (; *one && *one == *other; one++) other++;
  return *one == *other;
}

/* The C library itself uses a program's own allocator, and a sanitizer must see every thread. */
static bool may_be_interposed(const char *name) {
  static const char *const names[] = {"malloc", "calloc", "realloc", "free", "pthread_create"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    if (same_text(name, names[i])) return true;
  }
  return false;
}

/* The first object is the program. */
static int measure_program(struct dl_phdr_info *object, size_t size, void *result) {
  struct program_span *span = result;
  (void)size;
  *span = (struct program_span){object->dlpi_addr, UINTPTR_MAX, 0};
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const Elf64_Phdr *segment = &object->dlpi_phdr[i];
    uintptr_t start = object->dlpi_addr + segment->p_vaddr;
    if (segment->p_type != PT_LOAD) continue;
    if (start < span->start) span->start = start;
    if (start + segment->p_memsz > span->end) span->end = start + segment->p_memsz;
  }
  return 1;
}

struct program_span program_span;

bool in_program(const void *address) {
  return (uintptr_t)address >= program_span.start && (uintptr_t)address < program_span.end;
}

extern char __ehdr_start[] __attribute__((visibility("hidden")));

static uintptr_t dynamic_value(Elf64_Sxword tag) {
  for (const Elf64_Dyn *entry = _DYNAMIC; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

/* Whether the loader has added the base to these addresses depends on the CPU. */
static const void *dynamic_table(Elf64_Sxword tag) {
  uintptr_t address = dynamic_value(tag), base = (uintptr_t)__ehdr_start;
  return (const void *)(address < base ? base + address : address);
}

/* The library is linked with -z norelro, so that its table of imports can be written. */
static void redirect_imports(Elf64_Sxword table_tag, Elf64_Sxword size_tag) {
  const Elf64_Rela *imports = dynamic_table(table_tag);
  const Elf64_Sym *symbols = dynamic_table(DT_SYMTAB);
  const char *names = dynamic_table(DT_STRTAB);
  for (size_t i = 0; i < dynamic_value(size_tag) / sizeof *imports; i++) {
    const Elf64_Sym *symbol = &symbols[ELF64_R_SYM(imports[i].r_info)];
    const char *name = names + symbol->st_name;
    void **slot = (void **)(__ehdr_start + imports[i].r_offset);
    if (ELF64_ST_TYPE(symbol->st_info) != STT_FUNC || !in_program(*slot)) continue;
    void *original = may_be_interposed(name) ? NULL : dlsym(RTLD_NEXT, name);
    if (original) *slot = original;
  }
}

/* Before any other constructor. The library is linked with -z now, so each import is bound. */
__attribute__((constructor(101))) static void rebind_imports(void) {
  REAL(dl_iterate_phdr)(measure_program, &program_span);
  redirect_imports(DT_JMPREL, DT_PLTRELSZ);
  redirect_imports(DT_RELA, DT_RELASZ);
}
