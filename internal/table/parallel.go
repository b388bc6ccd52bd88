package table

import (
	"errors"
	"io"
	"sync"
)

// A Task takes one batch at a time through two steps, and may keep memory from
// one batch to the next. Either step may return a *RowError.
type Task interface {
	// Work runs beside the Work of other tasks. The batch is not empty. It may
	// be changed, and lasts until Commit returns. Rows count from 0.
	Work(firstRow int64, b Batch) error

	// Commit follows each Work, even one that failed, so that the rows before
	// a fault can be written. Commits run one at a time, in the file's order.
	Commit() error
}

// A job is a chunk with its task, and what has become of them.
type job struct {
	chunk
	task Task
	rows int

	cutErr, decodeErr, workErr error

	// Text does not show its rows until it is decoded, so each job learns the
	// number of its first row from the job before.
	firstRow <-chan int64
	nextRow  chan<- int64
	done     chan struct{}
}

// Each passes every row through tasks, on the given number of threads. It calls
// newTask a few times for each thread, one call at a time. Whatever the number
// of threads, the batches are the same and the error is the first in the file.
func (r *Reader) Each(threads int, newTask func() Task) error {
	// Wide rows get fewer threads, or memory would be a row for each core.
	const valuesInFlight = 1 << 23
	threads = min(threads, max(2, valuesInFlight/r.layout.Width))

	var err error
	if threads > 1 {
		err = r.eachInParallel(threads, newTask)
	} else {
		j := &job{task: newTask()}
		for err == nil {
			j.cutErr = r.cut(&j.chunk)
			r.decode(j)
			j.work(r.rowsDone.Load())
			err = r.commit(j)
		}
	}
	if err != io.EOF { //nolint:errorlint // an error that wraps it is a fault
		return err
	}
	rows := r.rowsDone.Load()
	if rows == 0 && r.src.stream != nil {
		return r.src.wrap(errNoRows)
	}
	if counted, ok := r.parser.(interface{ checkRows(rows int64) error }); ok {
		return counted.checkRows(rows)
	}
	return nil
}

func (r *Reader) decode(j *job) {
	j.decodeErr = r.parser.decode(&j.chunk)
	j.rows = j.batch.Len() / r.layout.Width
	j.batch = j.batch.headRows(j.rows, r.layout)
}

func (j *job) work(firstRow int64) {
	if j.workErr = nil; j.rows > 0 {
		j.workErr = j.task.Work(firstRow, j.batch)
	}
}

// commit returns the error of the latest stage, since each stage sees only the
// rows before the fault of an earlier one.
func (r *Reader) commit(j *job) error {
	var commitErr error
	if j.rows > 0 {
		commitErr = j.task.Commit()
	}
	r.rowsDone.Add(int64(j.rows))
	for _, err := range []error{commitErr, j.workErr, j.decodeErr, j.cutErr} {
		if err != nil {
			return r.locate(&j.chunk, err)
		}
	}
	return nil
}

func (r *Reader) eachInParallel(threads int, newTask func() Task) error {
	// The spare jobs keep the workers busy while others are read and written.
	jobs := threads + min(2*threads, 6)
	free, toWork, toCommit := make(chan *job, jobs), make(chan *job, jobs), make(chan *job, jobs)
	for range jobs {
		free <- &job{task: newTask(), done: make(chan struct{}, 1)}
	}
	stop, cutterDone := make(chan struct{}), make(chan struct{})
	var workers sync.WaitGroup
	defer func() {
		close(stop)
		workers.Wait()
		if !r.src.mayWait() {
			<-cutterDone
		}
	}()

	go func() {
		defer close(cutterDone)
		r.cutJobs(stop, free, toWork, toCommit)
	}()
	for range threads {
		workers.Go(func() {
			for j := receive(stop, toWork); j != nil; j = receive(stop, toWork) {
				r.decode(j)
				firstRow := <-j.firstRow // the job before is with another worker
				j.nextRow <- firstRow + int64(j.rows)
				j.work(firstRow)
				j.done <- struct{}{}
			}
		})
	}
	for j := range toCommit {
		<-j.done
		if err := r.commit(j); err != nil {
			return err
		}
		free <- j
	}
	return errors.New("the reader stopped early") // the last job always has an error
}

func (r *Reader) cutJobs(stop <-chan struct{}, free <-chan *job, toWork, toCommit chan<- *job) {
	defer close(toCommit)
	row := make(chan int64, 1)
	row <- 0
	for j := receive(stop, free); j != nil; j = receive(stop, free) {
		err := r.cut(&j.chunk)
		next := make(chan int64, 1)
		j.cutErr, j.firstRow, j.nextRow, row = err, row, next, next
		toWork <- j
		toCommit <- j
		if err != nil {
			return
		}
	}
}

// receive returns the next job, or nil once stop is closed.
func receive(stop <-chan struct{}, jobs <-chan *job) *job {
	select {
	case <-stop:
		return nil
	case j := <-jobs:
		return j
	}
}
