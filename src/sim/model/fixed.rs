//! Resources that never change once a run has begun.

use std::ops::Deref;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

/// A system's own copy of one. Bevy looks a [`Res`] up afresh for every call, which is a fifth of a small fleet's tick.
#[derive(SystemParam)]
pub(crate) struct Fixed<'s, T: Resource + Clone>(Local<'s, Copied<T>>);

pub(crate) struct Copied<T>(T);

impl<T: Resource + Clone> FromWorld for Copied<T> {
    fn from_world(world: &mut World) -> Self {
        Self(world.resource::<T>().clone())
    }
}

impl<T: Resource + Clone> Deref for Fixed<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.0
    }
}
