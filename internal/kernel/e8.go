//go:build (amd64 || arm64) && !purego

package kernel

// Some input has many rows on or near a tie between E_8's two cosets: one in ten
// of the rows that sum to zero is. Such input goes to a second search of tiles,
// in float64, which settles those.
//
// The integer point's squared distance exceeds the half-integer point's by a lead of
//
//	sum|z| - 2 + (1 - 2·largest|z| if it needs a mend) - (2·smallest|z| if the other does).
//
// The search adds these terms to 8, so that the sum exceeds each of them and the
// error of each addition is a float, of at most 2^-50. It adds up the ten errors
// too. If no |z| is below 2^-47, the values are multiples of 2^-99 and that second
// sum is exact. The lead then has its true sign, and is 0 only at a tie.
//
// The tolerance is 2^-47 + 8·noise. It covers a lead that is not exact, the
// rounding of D_n's slack in tile.go, and that of the write stage's gain. A lead
// beyond it needs only the winner's slack to exceed it too. A closer one needs no
// noise, and both cosets' slacks and the smallest |z| above the tolerance. It is
// then exact, and each coset has one closest point for the tie rule to compare.

func (j *job) searchE8ByCells(y []float64, noise float64) {
	j.tolerance, j.exactInput, j.signBias = 0x1p-47+8*noise, float64(oneIf(noise == 0)), 0
	j.surveyE8(pointer(y))
	j.searchE8Cells()
}

// noteE8Doubts changes searches for the rest of the call, once a group's
// leftover rows take longer than the second search would.
func (j *job) noteE8Doubts(rows int) {
	if rows > 3 && j.shape.Family == E8 {
		j.byCells = true
	}
}
