//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of the loops in panel.go, eight rows at a time. They may go past the
// panel's last row, but never past its arrays, and nothing reads what they leave there.
//
//	DI   the panel
//	SI   k, or the taps
//	AX   the row

#define ROW(field) field(DI)(AX*4)
#define STEP(field) (panel_step+field)(DI)

#define SPREAD(from, x, y) \
	MOVL         from, BX; \
	VMOVD        BX, x;    \
	VPBROADCASTD x, y

#define ADD_TAP(eighth, sum) \
	VPMOVSXWD (16*eighth)(BX), Y9; \
	VPMULLD   Y8, Y9, Y9;          \
	VPADDD    Y9, sum, sum

// func weighAVX2(p *panel, taps []panelTap)
TEXT ·weighAVX2(SB), NOSPLIT, $0-32
	MOVQ p+0(FP), DI
	XORQ AX, AX

rows32:
	MOVQ  taps_base+8(FP), SI
	MOVQ  taps_len+16(FP), CX
	LEAQ  panel_features(DI)(AX*2), DX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	TESTQ CX, CX
	JZ    store

tap:
	IMUL3L       $(2*const_panelRows), panelTap_place(SI), BX
	ADDQ         DX, BX
	VPBROADCASTD panelTap_weight(SI), Y8
	ADD_TAP(0, Y0)
	ADD_TAP(1, Y1)
	ADD_TAP(2, Y2)
	ADD_TAP(3, Y3)
	ADDQ         $panelTap__size, SI
	DECQ         CX
	JNZ          tap

store:
	VMOVDQU Y0, ROW(panel_centers)
	VMOVDQU Y1, ROW(panel_centers+32)
	VMOVDQU Y2, ROW(panel_centers+64)
	VMOVDQU Y3, ROW(panel_centers+96)
	ADDQ    $32, AX
	CMPQ    AX, panel_rows(DI)
	JLT     rows32
	VZEROUPPER
	RET

// func predictAVX2(p *panel, k *lanes)
TEXT ·predictAVX2(SB), NOSPLIT, $0-16
	MOVQ         p+0(FP), DI
	MOVQ         k+8(FP), SI
	VPBROADCASTD STEP(step_mask), Y8
	VPBROADCASTD STEP(step_perStride), Y9
	VPBROADCASTD STEP(step_sumShift), Y10
	VPBROADCASTD STEP(step_mean), Y11
	VPBROADCASTD STEP(step_raw), Y12
	SPREAD($1, X13, Y13)
	VPSLLVD      Y12, Y13, Y14
	VPSUBD       Y13, Y14, Y14
	VPSLLD       $(const_fractionBits-1), Y14, Y14 // half
	XORQ         AX, AX

centers:
	VPAND    ROW(panel_carries), Y8, Y0
	VPSRLQ   $32, Y0, Y1
	VPMULDQ  Y9, Y0, Y0
	VPMULDQ  Y9, Y1, Y1
	VPSRLQ   $(30-const_fractionBits), Y0, Y0
	VPSLLQ   $(2+const_fractionBits), Y1, Y1
	VPBLENDD $0xaa, Y1, Y0, Y0
	VMOVDQU  Y0, ROW(panel_zeros)
	VMOVDQU  ROW(panel_centers), Y1
	VPSRAVD  Y10, Y1, Y1
	VPADDD   Y11, Y1, Y1
	VPADDD   Y0, Y1, Y1
	VMOVDQU  Y1, ROW(panel_centers)
	VPSUBD   Y14, Y1, Y1
	VPSRAVD  Y12, Y1, Y1                      // coarse
	VPSLLD   $26, Y1, Y2
	VPSRLD   $30, Y2, Y2
	VMOVDQU  Y2, ROW(panel_contexts)          // its phase, so far
	VPSRAD   $const_fractionBits, Y1, Y1
	VMOVDQU  Y1, ROW(panel_bases)
	VMOVDQU  (SI)(AX*4), Y2
	VPSRAVD  Y12, Y2, Y2
	VPSUBD   Y1, Y2, Y2
	VMOVDQU  Y2, ROW(panel_offsets)
	ADDQ     $8, AX
	CMPQ     AX, panel_rows(DI)
	JLT      centers

	SPREAD($(2-16*127-4*const_usualLevel), X8, Y8) // 127 is the bias of a float's exponent
	SPREAD($const_mostPanelLevel, X9, Y9)
	VPXOR        Y10, Y10, Y10
	VPBROADCASTD STEP(step_level), Y11
	VPSLLD       $2, Y12, Y12
	VPSUBD       Y12, Y11, Y11
	XORQ         AX, AX

levels:
	VMOVDQU   ROW(panel_ratios), Y0
	VPSRAD    $5, Y0, Y1
	VPSUBD    Y1, Y0, Y0
	VMOVDQU   Y0, ROW(panel_ratios)
	VPADDD    Y13, Y1, Y1
	VCVTDQ2PS Y1, Y1                      // exact, as a ratio stays below 2^15
	VPSRLD    $19, Y1, Y1
	VPADDD    Y8, Y1, Y1
	VPSRAD    $2, Y1, Y1
	VMOVDQU   Y1, ROW(panel_levels)
	VPADDD    Y11, Y1, Y1
	VPMAXSD   Y10, Y1, Y1
	VPMINSD   Y9, Y1, Y1
	VPSLLD    $2, Y1, Y1
	VPADDD    ROW(panel_contexts), Y1, Y1
	VMOVDQU   Y1, ROW(panel_contexts)
	ADDQ      $8, AX
	CMPQ      AX, panel_rows(DI)
	JLT       levels
	VZEROUPPER
	RET

// func learnAVX2(p *panel, k *lanes, out *features) int32
TEXT ·learnAVX2(SB), NOSPLIT, $0-28
	MOVQ         p+0(FP), DI
	MOVQ         k+8(FP), SI
	MOVQ         out+16(FP), DX
	VPBROADCASTD STEP(step_raw), Y8
	VPBROADCASTD STEP(step_keep), Y9
	VPBROADCASTD STEP(step_weight), Y10
	VPBROADCASTD STEP(step_mostMiss), Y11
	VPBROADCASTD STEP(step_perUsual), Y12
	VPBROADCASTD STEP(step_shift), Y13
	VPBROADCASTD STEP(step_mean), Y14
	SPREAD($1, X0, Y0)
	VPSLLVD      Y8, Y0, Y7
	VPSUBD       Y0, Y7, Y7               // the raw bits' mask
	VPSLLVD      Y13, Y0, Y0
	VPSRLD       $1, Y0, Y0
	VPSUBD       Y0, Y14, Y14             // the mean, less the rounding
	VPXOR        Y6, Y6, Y6               // misses
	XORQ         AX, AX

row:
	VMOVDQU ROW(panel_bases), Y0
	VPADDD  ROW(panel_offsets), Y0, Y0
	VPSLLVD Y8, Y0, Y0
	VPAND   (SI)(AX*4), Y7, Y1
	VPOR    Y1, Y0, Y0
	VMOVDQU Y0, (SI)(AX*4)
	VPAND   ROW(panel_carries), Y9, Y1
	VPMULLD Y10, Y0, Y2
	VPADDD  Y2, Y1, Y1
	VMOVDQU Y1, ROW(panel_carries)

	VPSLLD  $const_fractionBits, Y0, Y0
	VPSUBD  ROW(panel_centers), Y0, Y1
	VPABSD  Y1, Y1
	VPMINUD Y11, Y1, Y1
	VPAND   ROW(panel_live), Y1, Y1
	VPADDD  Y1, Y6, Y6
	VPMULLD Y12, Y1, Y1
	VPSRAD  $21, Y1, Y1
	VPADDD  ROW(panel_ratios), Y1, Y1
	VMOVDQU Y1, ROW(panel_ratios)

	VPSUBD       ROW(panel_zeros), Y0, Y0
	VPSUBD       Y14, Y0, Y0
	VPSRAVD      Y13, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKSSDW    X1, X0, X0
	VMOVDQU      X0, (DX)(AX*2)
	ADDQ         $8, AX
	CMPQ         AX, panel_rows(DI)
	JLT          row

	VEXTRACTI128 $1, Y6, X0
	VPADDD       X0, X6, X6
	VPHADDD      X6, X6, X6
	VPHADDD      X6, X6, X6
	VMOVD        X6, BX
	MOVL         BX, ret+24(FP)
	VZEROUPPER
	RET
