use ananke_lang::formats::decode;

#[track_caller]
fn check(bytes: &[u8], text: &str) {
    let (decoded, encoding) = decode(bytes);
    assert_eq!(decoded, text);
    assert_eq!(encoding.encode(&decoded), bytes);
}

#[test]
fn unicode_is_recognised_with_or_without_its_mark() {
    let text = "int a; // café, часы, 🕰\r\n";
    for marked in [text.to_owned(), format!("\u{feff}{text}")] {
        check(marked.as_bytes(), text);
        check(&marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), text);
        check(&marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), text);
    }
    check(b"", "");
}

#[test]
fn other_bytes_are_windows_1252_unless_xml_declares_otherwise() {
    check(b"// caf\xe9 \x80 \x81", "// café € \u{81}");
    check(
        b"<?xml version='1.0' encoding='windows-1251'?>\xf7",
        "<?xml version='1.0' encoding='windows-1251'?>ч",
    );
    for wrong in ["utf-8", "UTF-16", "none"] {
        let declaration = format!("<?xml version=\"1.0\" encoding=\"{wrong}\"?>");
        check(&[declaration.as_bytes(), b"\xe9"].concat(), &format!("{declaration}é"));
    }
}

#[test]
fn utf_8_outranks_a_stale_declaration() {
    let text = "<?xml version='1.0' encoding='ISO-8859-1'?>é";
    check(text.as_bytes(), text);
}
