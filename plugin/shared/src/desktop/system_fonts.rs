//! The system's fonts, for a user's text that has letters which the windows' own fonts lack.

/// macOS, Windows and common Linux systems have these fonts. The first list is for Chinese, and the second
/// for other alphabets.
const SYSTEM_FONTS: [&[&str]; 2] = [
    &[
        "/System/Library/Fonts/Hiragino Sans GB.ttc",
        "/System/Library/Fonts/STHeiti Light.ttc",
        "C:/Windows/Fonts/msyh.ttc",
        "C:/Windows/Fonts/simsun.ttc",
        "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/google-noto-cjk/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/google-noto-sans-cjk-fonts/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
    ],
    &[
        "/System/Library/Fonts/Helvetica.ttc",
        "C:/Windows/Fonts/segoeui.ttf",
        "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
        "/usr/share/fonts/TTF/DejaVuSans.ttf",
    ],
];

/// Reads the first font of each kind that exists.
pub(crate) fn read() -> Vec<(&'static str, Vec<u8>)> {
    let first_of =
        |paths: &[&'static str]| paths.iter().find_map(|&path| Some((path, std::fs::read(path).ok()?)));
    SYSTEM_FONTS.into_iter().filter_map(first_of).collect()
}
