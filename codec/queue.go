package codec

import (
	"runtime"
	"slices"
)

// These bound memory, since each thread holds a block and its scratch.
const mostWriters, mostReaders = 3, 4

// A queue works on blocks at once, and hands them back in order. No goroutine
// outlives its job, so a Reader or Writer that is dropped leaks nothing.
type queue[J any] struct {
	threads int
	running []running[J]
	idle    []*J
}

type running[J any] struct {
	job  *J
	done chan struct{}
}

func newQueue[J any](threads, most, width int) queue[J] {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	const wideRow = 1 << 16 // whose columns take more memory than its values
	if width > wideRow {
		threads = 1
	}
	return queue[J]{threads: min(threads, most)}
}

func (q *queue[J]) full() bool  { return len(q.running) >= q.threads }
func (q *queue[J]) empty() bool { return len(q.running) == 0 }

// spare returns a job to fill, which may have the memory of an earlier one.
func (q *queue[J]) spare() *J {
	if last := len(q.idle) - 1; last >= 0 {
		job := q.idle[last]
		q.idle = q.idle[:last]
		return job
	}
	return new(J)
}

func (q *queue[J]) start(job *J, work func()) {
	done := make(chan struct{})
	q.running = append(q.running, running[J]{job, done})
	run := func() {
		work()
		close(done)
	}
	if q.threads == 1 {
		run()
	} else {
		go run()
	}
}

// oldest waits for the job that started first. It is valid until spare is called.
func (q *queue[J]) oldest() *J {
	r := q.running[0]
	<-r.done
	q.running, q.idle = slices.Delete(q.running, 0, 1), append(q.idle, r.job)
	return r.job
}

// resize returns n values, in the memory of s if they fit.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
