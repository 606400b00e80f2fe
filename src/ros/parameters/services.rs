//! The services behind `ros2 param`. r2r's own cannot state a range or that a parameter is read-only, and would
//! accept a new value that the node never reads.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use futures::future::{BoxFuture, join_all, ready};
use futures::{FutureExt, StreamExt};
use r2r::indexmap::IndexMap;
use r2r::rcl_interfaces::msg::{
    FloatingPointRange, ListParametersResult, ParameterDescriptor, ParameterValue as Value, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters, SetParametersAtomically,
};
use r2r::{Node, Parameter, ParameterValue, WrappedServiceTypeSupport};

use super::table::ParameterRanges;
use crate::failure::Result;
use crate::ros::handle::Handle;
use crate::ros::qos::REQUESTS;

struct ParameterListing {
    parameters: Arc<Mutex<IndexMap<String, Parameter>>>,
    ranges: ParameterRanges,
}

/// Answers for as long as the future is polled.
pub fn serve(node: &mut Node, ranges: ParameterRanges) -> Result<impl Future<Output = ()> + use<>> {
    let listing = &Arc::new(ParameterListing { parameters: node.params.clone(), ranges });
    let services = [
        answer::<ListParameters::Service>(node, "~/list_parameters", listing, |listing, asked| {
            ListParameters::Response { result: listing.list(&asked.prefixes, asked.depth) }
        })?,
        answer::<DescribeParameters::Service>(node, "~/describe_parameters", listing, |listing, asked| {
            DescribeParameters::Response { descriptors: asked.names.iter().map(|name| listing.get(name).0).collect() }
        })?,
        answer::<GetParameters::Service>(node, "~/get_parameters", listing, |listing, asked| {
            GetParameters::Response { values: asked.names.iter().map(|name| listing.get(name).1).collect() }
        })?,
        answer::<GetParameterTypes::Service>(node, "~/get_parameter_types", listing, |listing, asked| {
            GetParameterTypes::Response { types: asked.names.iter().map(|name| listing.get(name).1.type_).collect() }
        })?,
        answer::<SetParameters::Service>(node, "~/set_parameters", listing, |_, asked| SetParameters::Response {
            results: vec![read_only(); asked.parameters.len()],
        })?,
        answer::<SetParametersAtomically::Service>(node, "~/set_parameters_atomically", listing, |_, _| {
            SetParametersAtomically::Response { result: read_only() }
        })?,
    ];
    Ok(join_all(services).map(drop))
}

fn answer<T: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
    listing: &Arc<ParameterListing>,
    response: fn(&ParameterListing, &T::Request) -> T::Response,
) -> Result<BoxFuture<'static, ()>> {
    let (handle, listing) = (Handle::new(node), listing.clone());
    let calls = node.create_service::<T>(name, REQUESTS)?;
    Ok(Box::pin(calls.for_each(move |call| {
        let response = response(&listing, &call.message);
        handle.log_failure("reply", call.respond(response));
        ready(())
    })))
}

fn read_only() -> SetParametersResult {
    SetParametersResult { successful: false, reason: "parameters are read once, when the node starts".into() }
}

impl ParameterListing {
    /// An unknown name has the type "not set".
    fn get(&self, name: &str) -> (ParameterDescriptor, Value) {
        let parameters = self.parameters.lock().unwrap_or_else(PoisonError::into_inner);
        let value = message(parameters.get(name).map_or(ParameterValue::NotSet, |found| found.value.clone()));
        let range = |&(from_value, to_value)| FloatingPointRange { from_value, to_value, step: 0.0 };
        let descriptor = ParameterDescriptor {
            name: name.into(),
            type_: value.type_,
            description: parameters.get(name).map_or("", |found| found.description).into(),
            read_only: true,
            floating_point_range: self.ranges.get(name).map(range).into_iter().collect(),
            ..Default::default()
        };
        (descriptor, value)
    }

    /// Those at most `depth` levels below one of the prefixes, or at any level if that is 0.
    fn list(&self, prefixes: &[String], depth: u64) -> ListParametersResult {
        let is_shallow = |rest: &str| depth == 0 || (rest.matches('.').count() as u64) < depth;
        let is_under = |name: &str, prefix: &str| match name.strip_prefix(prefix) {
            Some(rest) => rest.is_empty() || rest.strip_prefix('.').is_some_and(is_shallow),
            None => false,
        };
        let is_wanted = |name: &&String| match prefixes {
            [] => is_shallow(name),
            _ => prefixes.iter().any(|prefix| is_under(name, prefix)),
        };
        let parameters = self.parameters.lock().unwrap_or_else(PoisonError::into_inner);
        let names: Vec<_> = parameters.keys().filter(is_wanted).cloned().collect();
        let prefixes: BTreeSet<_> = names.iter().filter_map(|name| Some(name.rsplit_once('.')?.0.to_owned())).collect();
        ListParametersResult { names, prefixes: prefixes.into_iter().collect() }
    }
}

/// The numbers are those of rcl_interfaces/ParameterType.
fn message(value: ParameterValue) -> Value {
    let of_type = |type_| Value { type_, ..Value::default() };
    match value {
        ParameterValue::NotSet => of_type(0),
        ParameterValue::Bool(bool_value) => Value { bool_value, ..of_type(1) },
        ParameterValue::Integer(integer_value) => Value { integer_value, ..of_type(2) },
        ParameterValue::Double(double_value) => Value { double_value, ..of_type(3) },
        ParameterValue::String(string_value) => Value { string_value, ..of_type(4) },
        ParameterValue::ByteArray(byte_array_value) => Value { byte_array_value, ..of_type(5) },
        ParameterValue::BoolArray(bool_array_value) => Value { bool_array_value, ..of_type(6) },
        ParameterValue::IntegerArray(integer_array_value) => Value { integer_array_value, ..of_type(7) },
        ParameterValue::DoubleArray(double_array_value) => Value { double_array_value, ..of_type(8) },
        ParameterValue::StringArray(string_array_value) => Value { string_array_value, ..of_type(9) },
    }
}
