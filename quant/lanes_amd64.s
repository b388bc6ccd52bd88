//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each routine takes rows in groups of four, one row in each lane, and does the
// operations of its Go twin in the same order. So the bits are the same.
//
// It goes through a group two columns at a time. If n is odd, it first takes
// column 0 alone; what it then stores in column 1 is overwritten next.
//
//	SI, R8, R9     one matrix: its place, and the bytes in one row and in three
//	DI, R10, R11   the other
//	BX             the axes, or the sums
//	CX, AX         n, and the columns that are left
//	DX             the groups that are left

// A load leaves two columns of rows 0 and 2 in a, and of rows 1 and 3 in b.
#define LOAD64(p, row, row3, xa, a, xb, b) \
	VMOVUPD     (p), xa;              \
	VMOVUPD     (p)(row*1), xb;       \
	VINSERTF128 $1, (p)(row*2), a, a; \
	VINSERTF128 $1, (p)(row3*1), b, b

#define LOAD32(p, row, row3, xa, a, xb, b) \
	VMOVSD    (p), xa;             \
	VMOVSD    (p)(row*1), xb;      \
	VMOVHPS   (p)(row*2), xa, xa;  \
	VMOVHPS   (p)(row3*1), xb, xb; \
	VCVTPS2PD xa, a;               \
	VCVTPS2PD xb, b

// A store puts Y0 and Y1, laid out as a load leaves them, at DI.
#define STORE64 \
	VMOVUPD      X0, (DI);            \
	VMOVUPD      X1, (DI)(R10*1);     \
	VEXTRACTF128 $1, Y0, (DI)(R10*2); \
	VEXTRACTF128 $1, Y1, (DI)(R11*1)

#define STORE32 \
	VCVTPD2PSY Y0, X0;          \
	VCVTPD2PSY Y1, X1;          \
	VMOVSD     X0, (DI);        \
	VMOVSD     X1, (DI)(R10*1); \
	VMOVHPS    X0, (DI)(R10*2); \
	VMOVHPS    X1, (DI)(R11*1)

// TRANSPOSE turns a load into a column each in c and d, and back.
#define TRANSPOSE(a, b, c, d) \
	VUNPCKLPD b, a, c; \
	VUNPCKHPD b, a, d

#define STRIDES(row, row3, size, extra) \
	LEAQ  extra(CX), row; \
	IMULQ $size, row;     \
	LEAQ  (row)(row*2), row3

#define SPLAT(value, x, y) \
	MOVQ         $value, AX; \
	VMOVQ        AX, x;      \
	VPBROADCASTQ x, y

#define ADVANCE(columns, sizeSI, sizeDI) \
	ADDQ $(columns*sizeSI), SI; \
	ADDQ $(columns*sizeDI), DI; \
	SUBQ $columns, AX

// Y4 is the mean.
#define LIFT_COLUMN(v, axis) \
	VBROADCASTSD (axis+axis_drift)(R12), Y5; \
	VBROADCASTSD (axis+axis_gain)(R12), Y6;  \
	VMULPD       v, Y5, Y5;                  \
	VMULPD       v, Y6, v;                   \
	VADDPD       v, Y4, v;                   \
	VADDPD       Y5, Y4, Y4

// The input comes from memory, and four strides confuse the CPU's own prefetch.
// R13 runs straight through it, a tile or so ahead.
#define LIFT(LOAD, size) \
	STRIDES(R8, R9, size, 0);         \
	STRIDES(R10, R11, 8, 1);          \
group:                                \
	MOVQ       $0, (DI);              \
	MOVQ       $0, (DI)(R10*1);       \
	MOVQ       $0, (DI)(R10*2);       \
	MOVQ       $0, (DI)(R11*1);       \
	ADDQ       $8, DI;                \
	LEAQ       4096(SI)(R8*4), R13;   \
	MOVQ       BX, R12;               \
	MOVQ       CX, AX;                \
	VXORPD     Y4, Y4, Y4;            \
	TESTQ      $1, AX;                \
	JEQ        pair;                  \
	LOAD(SI, R8, R9, X0, Y0, X1, Y1); \
	TRANSPOSE(Y0, Y1, Y2, Y3);        \
	LIFT_COLUMN(Y2, 0);               \
	TRANSPOSE(Y2, Y3, Y0, Y1);        \
	STORE64;                          \
	ADDQ       $axis__size, R12;      \
	ADVANCE(1, size, 8);              \
pair:                                 \
	PREFETCHT0 (R13);                 \
	ADDQ       $(8*size), R13;        \
	LOAD(SI, R8, R9, X0, Y0, X1, Y1); \
	TRANSPOSE(Y0, Y1, Y2, Y3);        \
	LIFT_COLUMN(Y2, 0);               \
	LIFT_COLUMN(Y3, axis__size);      \
	TRANSPOSE(Y2, Y3, Y0, Y1);        \
	STORE64;                          \
	ADDQ       $(2*axis__size), R12;  \
	ADVANCE(2, size, 8);              \
	JNE        pair;                  \
	ADDQ       R9, SI;                \
	ADDQ       R11, DI;               \
	DECQ       DX;                    \
	JNE        group;                 \
	VZEROUPPER

// func lift64(y, v unsafe.Pointer, axes *axis, n, groups int)
TEXT ·lift64(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ v+8(FP), SI
	MOVQ axes+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ groups+32(FP), DX
	LIFT(LOAD64, 8)
	RET

// func lift32(y, v unsafe.Pointer, axes *axis, n, groups int)
TEXT ·lift32(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ v+8(FP), SI
	MOVQ axes+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ groups+32(FP), DX
	LIFT(LOAD32, 4)
	RET

// AVX2 multiplies only 32-bit integers, and cannot convert 64-bit ones. So each k
// is raised by 2^30, in Y8, which cancels in i·k_i - (k_0 + ... + k_(i-1)). Y9
// gathers the bits of all of them. If none is from 2^31 up, the count of steps is
// under 2^51, and adding it to the bits of 1.5·2^52, in Y10, converts it exactly.
// Y4 is those bits less the sum, Y7 is i, and Y11 is 1.
#define LOWER_COLUMN(k, axis) \
	VBROADCASTSD (axis+axis_step)(R12), Y6; \
	VPADDQ       Y8, k, Y5;                 \
	VPOR         Y5, Y9, Y9;                \
	VPMULUDQ     Y7, Y5, k;                 \
	VPADDQ       Y4, k, k;                  \
	VPSUBQ       Y5, Y4, Y4;                \
	VPADDQ       Y11, Y7, Y7;               \
	VSUBPD       Y10, k, k;                 \
	VMULPD       Y6, k, k

#define LOWER(STORE, size) \
	STRIDES(R8, R9, 8, 1);               \
	STRIDES(R10, R11, size, 0);          \
	SPLAT(0x40000000, X8, Y8);           \
	SPLAT(0x4338000000000000, X10, Y10); \
	SPLAT(1, X11, Y11);                  \
	VPXOR   Y9, Y9, Y9;                  \
group:                                   \
	LOAD64(SI, R8, R9, X0, Y0, X1, Y1);  \
	TRANSPOSE(Y0, Y1, Y2, Y3);           \
	VPADDQ  Y8, Y2, Y2;                  \
	VPOR    Y2, Y9, Y9;                  \
	VPSUBQ  Y2, Y10, Y4;                 \
	VMOVDQA Y11, Y7;                     \
	ADDQ    $8, SI;                      \
	MOVQ    BX, R12;                     \
	MOVQ    CX, AX;                      \
	TESTQ   $1, AX;                      \
	JEQ     pair;                        \
	LOWER_COLUMN(Y3, 0);                 \
	TRANSPOSE(Y3, Y3, Y0, Y1);           \
	STORE;                               \
	ADDQ    $axis__size, R12;            \
	ADVANCE(1, 8, size);                 \
pair:                                    \
	LOAD64(SI, R8, R9, X0, Y0, X1, Y1);  \
	TRANSPOSE(Y0, Y1, Y2, Y3);           \
	LOWER_COLUMN(Y2, 0);                 \
	LOWER_COLUMN(Y3, axis__size);        \
	TRANSPOSE(Y2, Y3, Y0, Y1);           \
	STORE;                               \
	ADDQ    $(2*axis__size), R12;        \
	ADVANCE(2, 8, size);                 \
	JNE     pair;                        \
	ADDQ    R9, SI;                      \
	ADDQ    R11, DI;                     \
	DECQ    DX;                          \
	JNE     group;                       \
	VPSRLQ  $31, Y9, Y9;                 \
	VPTEST  Y9, Y9;                      \
	VZEROUPPER

// func lower64(v, k unsafe.Pointer, axes *axis, n, groups int) (ok bool)
TEXT ·lower64(SB), NOSPLIT, $0-41
	MOVQ  v+0(FP), DI
	MOVQ  k+8(FP), SI
	MOVQ  axes+16(FP), BX
	MOVQ  n+24(FP), CX
	MOVQ  groups+32(FP), DX
	LOWER(STORE64, 8)
	SETEQ ok+40(FP)
	RET

// func lower32(v, k unsafe.Pointer, axes *axis, n, groups int) (ok bool)
TEXT ·lower32(SB), NOSPLIT, $0-41
	MOVQ  v+0(FP), DI
	MOVQ  k+8(FP), SI
	MOVQ  axes+16(FP), BX
	MOVQ  n+24(FP), CX
	MOVQ  groups+32(FP), DX
	LOWER(STORE32, 4)
	SETEQ ok+40(FP)
	RET

#define SQUARE_COLUMNS(LOADA, LOADB) \
	LOADA(SI, R8, R9, X0, Y0, X1, Y1);   \
	LOADB(DI, R10, R11, X2, Y2, X3, Y3); \
	VSUBPD Y2, Y0, Y0;                   \
	VSUBPD Y3, Y1, Y1;                   \
	VMULPD Y0, Y0, Y0;                   \
	VMULPD Y1, Y1, Y1;                   \
	TRANSPOSE(Y0, Y1, Y2, Y3)

// Y4 is the sum.
#define SQUARES(LOADA, sizeA, LOADB, sizeB) \
	STRIDES(R8, R9, sizeA, 0);    \
	STRIDES(R10, R11, sizeB, 0);  \
group:                            \
	MOVQ    CX, AX;               \
	VXORPD  Y4, Y4, Y4;           \
	TESTQ   $1, AX;               \
	JEQ     pair;                 \
	SQUARE_COLUMNS(LOADA, LOADB); \
	VADDPD  Y2, Y4, Y4;           \
	ADVANCE(1, sizeA, sizeB);     \
pair:                             \
	SQUARE_COLUMNS(LOADA, LOADB); \
	VADDPD  Y2, Y4, Y4;           \
	VADDPD  Y3, Y4, Y4;           \
	ADVANCE(2, sizeA, sizeB);     \
	JNE     pair;                 \
	VMOVUPD Y4, (BX);             \
	ADDQ    $32, BX;              \
	ADDQ    R9, SI;               \
	ADDQ    R11, DI;              \
	DECQ    DX;                   \
	JNE     group;                \
	VZEROUPPER

// func squares64(sums *float64, a, b unsafe.Pointer, n, groups int)
TEXT ·squares64(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), BX
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ groups+32(FP), DX
	SQUARES(LOAD64, 8, LOAD64, 8)
	RET

// func squares32(sums *float64, a, b unsafe.Pointer, n, groups int)
TEXT ·squares32(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), BX
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ groups+32(FP), DX
	SQUARES(LOAD32, 4, LOAD32, 4)
	RET

// func squares64And32(sums *float64, a, b unsafe.Pointer, n, groups int)
TEXT ·squares64And32(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), BX
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ groups+32(FP), DX
	SQUARES(LOAD64, 8, LOAD32, 4)
	RET
