/* What any Cortex-M4F has. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_DISABLE REGISTER(0xE000E180)
#define NVIC_CLEAR_PENDING REGISTER(0xE000E280)

typedef void Handler(void);

/* A vector table starts so. A board puts its interrupts' handlers after it, in the section .interrupts. */
typedef struct {
    uint32_t *stack;
    Handler *reset, *nmi, *others[13];
} Vectors;

/* These are barriers too, so the compiler moves no access across them. */
static inline void cpu_mask_interrupts(void) {
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void cpu_unmask_interrupts(void) {
    __asm__ volatile("cpsie i\n isb" ::: "memory");
}

/* Returns when an interrupt is pending, even a masked one. */
static inline void cpu_sleep(void) {
    __asm__ volatile("dsb\n wfi" ::: "memory");
}

/* In a handler, or with the interrupts masked. */
static inline bool cpu_is_exclusive(void) {
    uintptr_t exception, mask;
    __asm__ volatile("mrs %0, ipsr\n mrs %1, primask" : "=r"(exception), "=r"(mask));
    return exception || mask;
}

_Noreturn void cpu_reset(void);
/* Starts another program as a reset would. */
_Noreturn void cpu_launch(const Vectors *vectors);

/* Each context has a stack of its own, so the sum of their depths holds wherever an interrupt falls. */
typedef enum { STACK_BACKGROUND, STACK_INTERRUPT } Stack;

/* The deepest that it has been. */
uint32_t cpu_stack_used_bytes(Stack stack);
bool cpu_stack_overflowed(void);
