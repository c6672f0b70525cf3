/* Start-up, the stacks, and the handlers of faults and of the watchdog's NMI. */
#include "firmware/cortex_m/cpu.h"

#include "firmware/board.h"

#define VECTOR_TABLE_OFFSET REGISTER(0xE000ED08)
#define RESET_CONTROL REGISTER(0xE000ED0C)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define STACK_PAINT 0x57AC57ACU

enum { RESET_REQUEST = 0x05FA0004, FPU_FULL_ACCESS = 0xF << 20, EXCEPTION_NMI = 2, FRAME_PC = 6 };

/* From sections.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t background_stack[], interrupt_stack[], stacks_end[];

int main(void);
void cpu_start(void);

/* Nothing is on the interrupts' stack yet, and this function's own frame is the top of the other. */
__attribute__((used)) static void prepare_and_run(void) {
    enum { OWN_FRAME_WORDS = 16 };
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n isb" ::: "memory");
    for (volatile uint32_t *word = background_stack; word != stacks_end; word++)
        if (word >= interrupt_stack || interrupt_stack - word > OWN_FRAME_WORDS) *word = STACK_PAINT;
    for (uint32_t *word = data_start; word != data_end; word++)
        *word = data_image[word - data_start];
    for (uint32_t *word = bss_start; word != bss_end; word++)
        *word = 0;
    main();
}

/* The background moves to the process stack. */
__attribute__((naked)) void cpu_start(void) {
    __asm__(
        "ldr r0, =interrupt_stack\n msr psp, r0\n movs r0, #2\n msr control, r0\n isb\n b prepare_and_run\n .ltorg");
}

__attribute__((used)) static void halt_after(const uint32_t *frame, uint32_t exception) {
    const bool frame_is_sound = frame >= background_stack && frame + FRAME_PC < stacks_end;
    board_halt(exception == EXCEPTION_NMI ? HALT_WATCHDOG : HALT_FAULT, frame_is_sound ? frame[FRAME_PC] : 0);
}

/* Finds the frame that the exception pushed. Nothing returns, so it takes the top of the background's stack. */
__attribute__((naked)) static void unexpected(void) {
    __asm__("tst lr, #4\n ite eq\n mrseq r0, msp\n mrsne r0, psp\n mrs r1, ipsr\n"
            "ldr r2, =interrupt_stack\n mov sp, r2\n b halt_after\n .ltorg");
}

__attribute__((section(".vectors"), used)) static const Vectors own_vectors = {
    stacks_end,
    cpu_start,
    unexpected,
    {unexpected, unexpected, unexpected, unexpected, [8] = unexpected, unexpected, [11] = unexpected, unexpected},
};

void cpu_reset(void) {
    __asm__ volatile("dsb" ::: "memory");
    RESET_CONTROL = RESET_REQUEST;
    for (;;)
        cpu_sleep();
}

void cpu_launch(const Vectors *vectors) {
    VECTOR_TABLE_OFFSET = (uint32_t)(uintptr_t)vectors;
    __asm__ volatile("dsb\n msr msp, %0\n msr control, %1\n isb\n bx %2"
                     :
                     : "r"(vectors->stack), "r"((uintptr_t)0), "r"(vectors->reset)
                     : "memory");
    __builtin_unreachable();
}

uint32_t cpu_stack_used_bytes(Stack stack) {
    const uint32_t *word = stack == STACK_BACKGROUND ? background_stack : interrupt_stack;
    const uint32_t *end = stack == STACK_BACKGROUND ? interrupt_stack : stacks_end;
    while (word != end && *word == STACK_PAINT)
        word++;
    return (uint32_t)((uintptr_t)end - (uintptr_t)word);
}

bool cpu_stack_overflowed(void) {
    return background_stack[0] != STACK_PAINT || interrupt_stack[0] != STACK_PAINT;
}
