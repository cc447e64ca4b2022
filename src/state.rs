//! Reactive state that outlives any screen, and values that arrive later.

use leptos::prelude::*;
use leptos::task::spawn_local;

thread_local! {
    static APP_OWNER: Owner = Owner::new_root(None);
}

/// Makes signals and effects that are never disposed, whichever screen is showing when they are made.
pub(crate) fn lasting<T>(make: impl FnOnce() -> T) -> T {
    let current = Owner::current();
    let owner = APP_OWNER.with(Clone::clone);
    // Making the root also makes it current, which must not outlast this call.
    if let Some(current) = current {
        current.set();
    }
    owner.with(|| untrack(make))
}

/// Declares a function that gives one lasting value, made on first use: `global!(fn muted() -> RwSignal<bool> = RwSignal::new(false));`
macro_rules! global {
    ($(#[$meta:meta])* $visibility:vis fn $name:ident() -> $kind:ty = $make:expr) => {
        $(#[$meta])*
        $visibility fn $name() -> $kind {
            thread_local! {
                static VALUE: $kind = $crate::state::lasting(|| $make);
            }
            VALUE.with(Clone::clone)
        }
    };
}

/// Nothing yet, a value, or a sentence about what failed.
pub(crate) type Loading<T> = Option<Result<T, String>>;

/// Runs `start`, and again whenever a signal that it read changes. The last value stays until the next arrives.
pub(crate) fn load<T: Send + Sync + 'static, F: Future<Output = Result<T, String>> + 'static>(
    start: impl Fn() -> F + 'static,
) -> RwSignal<Loading<T>> {
    let (loading, latest) = (RwSignal::new(None), StoredValue::new(0u32));
    watch(move || {
        latest.update_value(|run| *run += 1);
        let (run, future) = (latest.get_value(), start());
        spawn(async move {
            let result = future.await;
            if latest.try_get_value() == Some(run) {
                loading.set(Some(result));
            }
        });
    });
    loading
}

/// An effect. Boxing it, like the future in [`spawn`], keeps one copy of the machinery in the download.
pub(crate) fn watch(effect: impl FnMut() + 'static) {
    fn run(effect: Box<dyn FnMut()>) {
        Effect::new(effect);
    }
    run(Box::new(effect));
}

/// The screen may be gone by the time the future goes on: `set` is then harmless, but use `try_get` to read.
pub(crate) fn spawn(future: impl Future<Output = ()> + 'static) {
    spawn_local(Box::pin(future) as std::pin::Pin<Box<dyn Future<Output = ()>>>);
}
