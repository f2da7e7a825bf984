//! Runs a long job on threads of its own, while the calling thread watches for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, panic, thread};

use pyo3::prelude::*;
use zech::Cancel;

use crate::errors::Error;

/// How often the calling thread runs Python's signal handlers.
const POLL: Duration = Duration::from_millis(30);

type Call = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// What a job has of its caller.
pub struct Caller {
    /// Raised at the first exception, from a signal handler or from [`Self::call`].
    pub cancel: Cancel,
    calls: Sender<Call>,
}

impl Caller {
    /// Runs Python code on the calling thread, where Ctrl-C can end even a blocked read. An
    /// exception becomes the result of the whole job.
    pub fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> io::Result<T> {
        let (reply, answer) = mpsc::channel();
        let sent = self.calls.send(Box::new(move |py| call(py).map(|it| drop(reply.send(it)))));
        sent.ok().and_then(|()| answer.recv().ok()).ok_or_else(|| io::Error::other("cancelled"))
    }
}

/// Runs `job` on so many threads, or on one for each core, and returns only when it has ended.
///
/// Each job has a new pool: a forked child would wait for ever on the threads of an older one.
pub fn run<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce(&Caller) -> PyResult<T> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool = pool.map_err(|error| Error::new_err(error.to_string()))?;
    let cancel = Cancel::new();
    let (calls, mut inbox) = mpsc::channel();
    let caller = Caller { cancel: cancel.clone(), calls };
    thread::scope(|scope| {
        let worker = scope.spawn(move || pool.install(|| job(&caller)));
        let mut raised = None;
        loop {
            let inbox = &mut inbox;
            let call = match py.detach(move || inbox.recv_timeout(POLL)) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => received.ok(),
            };
            if raised.is_none() {
                raised = py.check_signals().and_then(|()| call.map_or(Ok(()), |it| it(py))).err();
            }
            if raised.is_some() {
                cancel.cancel();
            }
        }
        let result = worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        raised.map_or(result, Err)
    })
}
