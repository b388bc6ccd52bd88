// Sets the floating-point environment as a careless library would.

#include <fenv.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

void flush_to_zero(void) {
#if defined __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040);
#elif defined __aarch64__
    unsigned long fpcr;
    __asm__ volatile("mrs %0, fpcr" : "=r"(fpcr));
    __asm__ volatile("msr fpcr, %0" : : "r"(fpcr | 1 << 24));
#endif
}

void round_up(void) { fesetround(FE_UPWARD); }
void round_to_zero(void) { fesetround(FE_TOWARDZERO); }
