"""Binary files, made in memory by the libraries that users make them with."""

import io
import re
import tarfile
import zipfile

import openpyxl


def saved(save, *args, **options):
    save(stream := io.BytesIO(), *args, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def edited(data, pattern, replacement):
    source = zipfile.ZipFile(io.BytesIO(data))
    assert any(re.search(pattern, source.read(name)) for name in source.namelist())
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as book:
        for name in source.namelist():
            book.writestr(name, re.sub(pattern, replacement, source.read(name)))
    return stream.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, data in members.items():
            item = tarfile.TarInfo(name)
            item.size = len(data)
            archive.addfile(item, io.BytesIO(data))
    return stream.getvalue()


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()
