//! The layouts of lines that tisp knows. A new one is a row here, and a row in `docs/logs.md`.

use std::sync::LazyLock;

use super::{Layout, pattern::Pattern};

/// The name that `log_format` takes, the product, and the pattern. The first that matches counts.
/// Whatever follows a pattern in a line becomes more columns.
const ROWS: [(&str, &str, &str); 13] = [
    ("combined", WEB, r#"$address - $user [$time] "$request" $status $bytes "$referer" "$agent""#),
    (
        "vhost_combined",
        WEB,
        r#"$host $address - $user [$time] "$request" $status $bytes "$referer" "$agent""#,
    ),
    ("common", WEB, r#"$address - $user [$time] "$request" $status $bytes"#),
    ("vhost_common", WEB, r#"$host $address - $user [$time] "$request" $status $bytes"#),
    ("icecast-kh", WEB, "$address - $user $time $request $status $bytes $referer $agent"),
    (
        "rtmp",
        "nginx-rtmp",
        r#"$address [$time] $method "$app" "$path" "$_" - $_ $bytes "$referer" "$agent" ($seconds)"#,
    ),
    (
        "haproxy",
        "HAProxy",
        r#"$address [$start_time] $frontend $backend $_/$_/$_/$_/$total_ms $status $bytes $_ "$request""#,
    ),
    (
        "s3",
        "Amazon S3",
        r#"$_ $bucket [$start_time] $address $_ $_ $operation $key "$request" $status $error $bytes $_ $total_ms $_ "$referer" "$agent""#,
    ),
    (
        "alb",
        "an AWS load balancer",
        r#"$_ $time $balancer $address $target $_ $_ $_ $status $_ $_ $bytes "$request" "$agent" $_ $_ $_ "$_" "$domain" "$_" $_ $start_time"#,
    ),
    (
        "elb",
        "an AWS load balancer",
        r#"$start_time $balancer $address $target $_ $_ $_ $status $_ $_ $bytes "$request" "$agent""#,
    ),
    ("mediamtx", "MediaMTX", "$date $time INF [$protocol] [$_ $id] is $event from"),
    ("mediamtx", "MediaMTX", "$date $time INF [$protocol] [$_ $id] $event:"),
    ("flexlm", "FlexLM", r#"$time ($vendor) $event: "$feature" $user"#),
];
const WEB: &str = crate::table::products::WEB_SERVER;

static LAYOUTS: LazyLock<Vec<(&str, Layout)>> = LazyLock::new(|| {
    let layout = |(name, product, pattern)| {
        let pattern = Pattern::parse(pattern).expect("the built-in patterns are valid").into();
        (name, Layout { pattern, product: Some(product) })
    };
    ROWS.into_iter().map(layout).collect()
});

/// Those called `name`, or else all.
pub fn layouts(name: Option<&str>) -> Vec<Layout> {
    // nginx's stock `main` is `combined` with one more field.
    let name = name.map(|name| if name == "main" { "combined" } else { name });
    let named = LAYOUTS.iter().filter(|(known, _)| name.is_none_or(|name| name == *known));
    named.map(|(_, layout)| layout.clone()).collect()
}
